"""Maps: the figure, and the frame, panels, colours and labels that make it."""
