"""What each of a site's files means: the layout, the periods, the weather, the prices and the power curves."""
