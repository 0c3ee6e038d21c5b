"""What the pages of every app share: forms, lists, symbols and the glossary."""
