// The message carries nothing, so any page that frames this one may hear it.
window.parent.postMessage('sandbox:finished', '*');
