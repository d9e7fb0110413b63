"""From the bytes of a file to named columns, however the file was saved."""
