"""The desk in a browser, and the HTTP API. Routes parse, call the desk and print."""

from bellowsdesk.web.app import create_app

__all__ = ["create_app"]
