"""Days and hours from a record, and the array and battery that carry a load through them."""
