"""One unit: its state, how it is read, and how a command is carried out. No I/O, and no turns."""
