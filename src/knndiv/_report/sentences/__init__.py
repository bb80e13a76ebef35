"""The findings in words for someone who is no statistician. The text and the page share them."""
