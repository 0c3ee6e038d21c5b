PASSWORD = "a flask of 50 mL"  # of every user that the tests make
