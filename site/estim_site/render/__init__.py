"""From blocks to HTML."""
