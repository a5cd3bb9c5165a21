"""Where rays leave a solid. Only glass asks, so these kernels are compiled apart from the rest."""
