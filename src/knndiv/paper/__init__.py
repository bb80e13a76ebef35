"""The estimators of Wisler, Moon and Berisha (2018), and the plug-in they compare with."""
