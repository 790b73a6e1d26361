using System;
using System.IO;
using System.Text.RegularExpressions;
using System.Xml;
using UnityEditor;
using UnityEditor.TestTools.TestRunner.Api;
using UnityEngine;

namespace Kiln.Tests
{
    // Writes every test of both modes in the shape of NUnit's results, so that the runner needs no other reader.
    public static class TestLister
    {
        public static void List()
        {
            var path = Argument("-kilnTestList");
            var writer = XmlWriter.Create(path + ".draft", new XmlWriterSettings { CheckCharacters = false, NewLineHandling = NewLineHandling.Entitize });
            writer.WriteStartElement("test-run");
            Add(writer, TestMode.EditMode, () => Add(writer, TestMode.PlayMode, () =>
            {
                writer.Close();
                File.Move(path + ".draft", path);
                EditorApplication.Exit(0);
            }));
        }

        internal static string Argument(string flag)
        {
            var words = Environment.GetCommandLineArgs();
            var at = Array.IndexOf(words, flag);
            return at >= 0 && at + 1 < words.Length ? words[at + 1] : null;
        }

        // The answer comes in a later frame, where an exception would leave the editor waiting for ever.
        static void Add(XmlWriter writer, TestMode mode, Action next)
        {
            ScriptableObject.CreateInstance<TestRunnerApi>().RetrieveTestList(mode, root =>
            {
                try
                {
                    foreach (var assembly in root.Children) Write(writer, assembly, mode);
                    next();
                }
                catch (Exception exception)
                {
                    Debug.LogException(exception);
                    EditorApplication.Exit(1);
                }
            });
        }

        static void Write(XmlWriter writer, ITestAdaptor test, TestMode mode)
        {
            writer.WriteStartElement(test.IsSuite ? "test-suite" : "test-case");
            if (test.IsTestAssembly) writer.WriteAttributeString("type", "Assembly");
            writer.WriteAttributeString("name", test.Name);
            // Only this API tells cases of one name apart. Filters and results have the plain name.
            writer.WriteAttributeString("fullname", Regex.Replace(test.FullName, @" GeneratedTestCase\d+(?=\)?$)", ""));
            writer.WriteAttributeString("runstate", test.RunState.ToString());
            writer.WriteAttributeString("result", "Skipped");
            Property(writer, "platform", mode.ToString());
            // That one would be passed down to tests that do have a category.
            foreach (var category in test.Categories)
                if (category != "Uncategorized") Property(writer, "Category", category);
            if (test.IsSuite)
                foreach (var child in test.Children) Write(writer, child, mode);
            writer.WriteEndElement();
        }

        static void Property(XmlWriter writer, string name, string value)
        {
            writer.WriteStartElement("property");
            writer.WriteAttributeString("name", name);
            writer.WriteAttributeString("value", value);
            writer.WriteEndElement();
        }
    }
}
