"""`labunc work-up`: an export's results and the verdict on its batch, with no database."""
