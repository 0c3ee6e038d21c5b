"""What a method has shown of itself: its validation studies and its control charts."""
