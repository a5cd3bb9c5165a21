"""Materials, lights, environments and looks, as users state them. Nothing here draws."""
