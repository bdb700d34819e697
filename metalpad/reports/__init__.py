"""Write one page on the margins of some cases, for a reader who will never run metalpad."""
