"""A manuscript with no comments, read as a statistician reads: by its prose, its earlier displays and its theorems."""
