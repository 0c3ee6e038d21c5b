"""Every change to validation studies and control limits."""
