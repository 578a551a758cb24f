"""The mail door: fetch from IMAP, send by SMTP, and the worker that keeps both going."""
