"""The search for the form of an elementary formula that keeps the most digits. `forms.py` is its front."""
