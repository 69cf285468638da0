"""The pages without a browser, in this process, so that they can reach a rig."""

import html
import re

from flowctl.ui import application
from flowctl.ui.workspace import Workspace


def words_of(response):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", response.text)).split())


class Visitor:
    def __init__(self, home, language="en"):
        self.workspace = Workspace(home)
        self.client = application.create(self.workspace, language).test_client()
        self.job = None

    def speaks(self, language, on="/"):
        """The page that the menu's choice of language leads to from that one."""
        page = self.client.get(on, follow_redirects=True).text
        link = re.search(rf'href="(/language/{language}\?[^"]*)"', page)[1]
        return self.client.get(html.unescape(link), follow_redirects=True)

    def reads(self, path):
        response = self.client.get(path, follow_redirects=True)
        assert response.status_code == 200, words_of(response)
        return words_of(response)

    def starts(self, path, /, **form):
        """Send a form whose work runs apart, and wait for it. Returns what that has said."""
        response = self.client.post(path, data=form)
        assert response.status_code == 303, words_of(response)
        self.job = self.workspace.jobs.get(response.location.rpartition("/")[2])
        assert self.job.ended.wait(1800)
        return " ".join(note.text for note in self.job.notes)

    def does(self, path, /, **form):
        """The page that the work leads to."""
        said = self.starts(path, **form)
        assert not self.job.failed, said
        return f"{said} {self.reads(self.job.onward)}"

    def fails(self, path, /, **form):
        said = self.starts(path, **form)
        assert self.job.failed, said
        return said
