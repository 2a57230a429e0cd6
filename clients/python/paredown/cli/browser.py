"""Hands a session over to the web page, and stays to serve it."""

import threading
import webbrowser

from ..client import Client, SessionHandle
from ..errors import ParedownError
from .screen import console, say, say_command


def hold_in_browser(client: Client, handle: SessionHandle, guest: str) -> None:
    """Until Ctrl-C, since the page still needs the service for reasons and the report."""
    invitation, screen = client.invite(handle, guest[:100]), console()
    if not invitation.link:
        client.revoke(invitation)
        raise ParedownError(
            "That service has no web page. Start it with --web, or leave --web out here."
        )
    say(screen)
    say_command(screen, "Answer in your browser:", invitation.link)
    say(screen, "Keep this running meanwhile. Ctrl-C ends it, and loses nothing.", "dim")
    # Some browsers hold up whoever starts them.
    threading.Thread(target=webbrowser.open, args=[invitation.link], daemon=True).start()
    for session in handle.watch():
        handle.state = session
        if session.HasField("result"):
            say(screen, session.result.reason, "bold green")
