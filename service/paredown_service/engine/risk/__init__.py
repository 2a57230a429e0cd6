"""The strategies' chances in full: on one component, and scenario by scenario."""
