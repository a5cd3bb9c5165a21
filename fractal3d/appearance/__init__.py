"""Materials, lights, environments, looks, shapes and fittings, as users state them."""
