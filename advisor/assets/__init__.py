"""What a unit can deliver, what that costs, and its best schedule at given prices."""
