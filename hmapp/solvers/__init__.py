"""Internal. A module or a folder for each choice of `solver`, and the runner of them all."""
