"""The life cycle of long work on a platform: admission, records, dispatch and archives."""
