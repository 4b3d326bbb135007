"""What a user can ask for, declared once for Python and the command line. No heavy imports."""
