"""The risk of touching bottom, and the speeds to take."""
