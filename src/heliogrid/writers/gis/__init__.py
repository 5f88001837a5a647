"""GeoTIFF, contours, and values by zone or site."""
