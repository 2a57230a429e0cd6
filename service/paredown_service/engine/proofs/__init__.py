"""Why a result holds: certificates for a checker, and reasons for people."""
