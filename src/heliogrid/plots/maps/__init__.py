"""Maps: the figure, and the frame, panels and colours that make it."""
