"""From the picture to the two risks, their status, and what to do about them."""
