"""The scenario that follows the user from page to page."""
