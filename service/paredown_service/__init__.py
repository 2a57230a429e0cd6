"""The paredown service. Its layers, outermost first: api, app, importing and store, engine."""
