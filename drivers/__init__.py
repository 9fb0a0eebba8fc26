"""The outside world to typed readings and back."""
