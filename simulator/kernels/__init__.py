"""How arrays lie in memory, and how loops over them are compiled and shared out."""
