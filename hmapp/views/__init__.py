"""Internal. Pictures and charts."""
