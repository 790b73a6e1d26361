using System;

namespace Kiln.Build
{
    internal sealed class CommandLine
    {
        readonly string[] words;

        public CommandLine(string[] words)
        {
            this.words = words;
        }

        public bool Has(string flag)
        {
            return Array.IndexOf(words, "-" + flag) >= 0;
        }

        // The next word whatever it looks like, since a password may start with a dash.
        public string this[string flag]
        {
            get
            {
                var at = Array.IndexOf(words, "-" + flag);
                return at >= 0 && at + 1 < words.Length ? words[at + 1] : "";
            }
        }

        public T Choice<T>(string flag) where T : struct
        {
            T value;
            if (Enum.TryParse(this[flag], true, out value)) return value;
            var choices = string.Join(", ", Enum.GetNames(typeof(T)));
            throw new ArgumentException("This editor has no -" + flag + " " + this[flag] + ". It has " + choices + ".");
        }
    }
}
