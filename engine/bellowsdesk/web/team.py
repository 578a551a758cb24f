"""Owners, approval and customers: their API."""

from fastapi import APIRouter

from bellowsdesk.web.api import router

routes = APIRouter(include_in_schema=False)
api = router("Team")
