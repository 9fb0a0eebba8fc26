"""What Keelwatch stores for itself: recordings and panel solutions."""
