"""What can go wrong in reaching Home Assistant."""


class HomeAssistantError(ConnectionError):
    """Home Assistant cannot be read just now. The message never holds the token."""


class AccessError(HomeAssistantError):
    """The address or the token is wrong, so trying again is no use until the user mends it."""
