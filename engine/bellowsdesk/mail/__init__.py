"""The mail door: fetch from IMAP, send by SMTP, post webhooks, and the worker for them all."""
