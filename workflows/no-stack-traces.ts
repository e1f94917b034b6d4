// Loaded once, before the sandbox freezes its globals. The SDK takes a source-mapped stack trace for every promise,
// which is most of what a signal costs. A wallet's whole backlog arrives in one task, and must fit its ten seconds.
Reflect.deleteProperty(Error, 'stackTraceLimit');
