"""Samples whose given columns differ, with or without a change in how the others follow them."""
