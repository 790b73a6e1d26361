# GUT's command line, as far as Kiln uses it. A test here returns why it failed, or "". Like GUT, it passes over a
# script that does not load.
extends SceneTree

func _init():
	var options = {}
	for argument in OS.get_cmdline_args():
		if argument.begins_with("-g"):
			options[argument.split("=")[0]] = argument.split("=", true, 1)[-1]
	if not options.has_all(["-gconfig", "-gjunit_xml_file", "-gexit"]):
		quit(64)
		return

	var file = File.new()
	file.open(options["-gconfig"], File.READ)
	var settings = parse_json(file.get_as_text())
	print("Log level ", settings.get("log_level"))
	var cases = ""
	for path in settings.tests:
		var script = load(path)
		if script == null or not script.can_instance():
			continue
		var tests = script.new()
		cases += '<testsuite name="%s">' % path.trim_prefix("res://")
		for method in [] if tests.has_method("should_skip_script") else tests.get_method_list():
			if method.name.begins_with("test_"):
				var fault = tests.call(method.name)
				var failure = '<failure message="failed">%s</failure>' % fault if fault else ""
				cases += '<testcase name="%s" classname="%s">%s</testcase>' % [method.name, path.trim_prefix("res://"), failure]
		cases += "</testsuite>"
	file.open(options["-gjunit_xml_file"], File.WRITE)
	file.store_string('<testsuites name="GutTests">%s</testsuites>' % cases)
	file.close()
	quit(1 if "<failure" in cases else 0)
