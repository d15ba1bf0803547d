"""Internal. One module per solver, and the runner that times and checks them all."""
