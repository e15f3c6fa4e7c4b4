"""What both commands need from the host: files, users' text and the terminal."""
