"""The command line and the browser page. They use only the public interface."""
