"""A model of a disk that promises only what POSIX does, fed by the trace of faulty_disk.c.

A file's contents are safe once it has been flushed, and a name once its directory has. Whatever
else has been done may survive a power loss or not, in any order, and a write in part.
"""

import io

SECTOR_BYTES = 32  # Far smaller than a real one, so that even a short frame can tear.


def apply_change(contents, offset, data):
    """Writes the data, or with None, truncates."""
    contents.extend(bytes(max(offset - len(contents), 0)))
    if data is None:
        del contents[offset:]
    else:
        contents[offset:offset + len(data)] = data


class File:
    def __init__(self):
        self.safe = bytearray()
        self.changes = []

    def contents(self, keeps):
        """`keeps()` is asked about each sector and each truncation."""
        contents = bytearray(self.safe)
        for offset, data in self.changes:
            for start in range(0, len(data), SECTOR_BYTES) if data else [0]:
                if keeps():
                    apply_change(contents, offset + start, data and data[start:][:SECTOR_BYTES])
        return bytes(contents)

    def flush(self):
        for change in self.changes:
            apply_change(self.safe, *change)
        self.changes = []


class Disk:
    def __init__(self):
        self.inodes = {}
        self.names, self.safe_names = {}, {}
        self.name_changes = []  # Each is atomic, and maps names to files or to None.
        self.is_directory_safe = False
        self.faulty_call = None
        self.position = 0  # In the trace.

    def follow(self, trace):
        """Carries out the rest of the trace, and yields after each event."""
        stream = io.BytesIO(trace)
        stream.seek(self.position)
        while (line := stream.readline()).endswith(b"\n"):
            event, *arguments = line.decode().split()
            if event == "write":
                length = int(arguments.pop())
                arguments.append(stream.read(length))
                if len(arguments[-1]) < length:
                    return
            getattr(self, f"_{event}")(*arguments)
            self.position = stream.tell()
            yield event

    def catch_up(self, trace):
        for _ in self.follow(trace):
            pass
        return self

    def remains(self, random):
        """Some of the directories that a power loss could leave now, as {name: contents}."""
        if not self.is_directory_safe:
            yield {}
        changes = self.name_changes
        selections = [[], changes]
        for i in range(len(changes)):
            selections += [changes[i:i + 1], changes[:i] + changes[i + 1:]]
        for selection in selections:
            names = dict(self.safe_names)
            for change in selection:
                names.update(change)
            for share in (0, 0.5, 1):
                yield {name: file.contents(lambda: random.random() < share)
                       for name, file in names.items() if file}

    def _change_names(self, change):
        self.names.update(change)
        self.name_changes.append(change)

    def _fault(self, call):
        self.faulty_call = call

    def _mkdir(self):
        self.is_directory_safe = False

    def _open_directory(self, inode, which):
        self.inodes[inode] = which

    def _open(self, inode, name):
        if not self.names.get(name):
            self._change_names({name: File()})
        self.inodes[inode] = self.names[name]

    def _write(self, inode, offset, data):
        self.inodes[inode].changes.append((int(offset), data))

    def _truncate(self, inode, length):
        self.inodes[inode].changes.append((int(length), None))

    def _flush(self, inode):
        self.inodes[inode].flush()

    def _fail_to_flush(self, inode):
        """As on Linux, the pages can still be read, and no later flush writes them."""
        file = self.inodes[inode]
        file.changes = [change for change in file.changes if change[1] is None]

    def _flush_directory(self, inode):
        if self.inodes[inode] == "parent":
            self.is_directory_safe = True
        else:
            self.safe_names, self.name_changes = dict(self.names), []

    def _rename(self, name, new_name):
        self._change_names({name: None, new_name: self.names[name]})

    def _remove(self, name):
        self._change_names({name: None})
