"""Features that the published methods call for. The default analysis uses none of them."""
