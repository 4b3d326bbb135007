"""What measurement error does to the effect that a study will see."""
