"""Files with the tasks of a lifelong problem."""
