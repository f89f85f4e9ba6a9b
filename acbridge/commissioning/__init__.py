"""Finding units, trying one, and explaining captured frames. Returns data, and prints nothing."""
