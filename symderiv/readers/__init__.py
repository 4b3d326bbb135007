"""Text, manuscripts and Python modules, read into claims."""
