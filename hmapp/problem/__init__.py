"""What is to be solved, and the rules that an answer must keep. Start with `maps/`."""
