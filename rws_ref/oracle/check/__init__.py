"""Is this solution right, and if not, why?"""
