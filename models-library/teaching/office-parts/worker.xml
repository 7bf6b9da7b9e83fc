<model format="1" type="atomic" name="worker" version="1.0" time-unit="min">
  <about>An office worker who types and reads in turn, and waves if the light goes out while reading.</about>
  <reference>Goldstein, Wainer and Khan, The DEVS Formalism: the automatic lighting example.</reference>
  <input name="phase" type="text">Present or Absent</input>
  <input name="level" type="text">Light or Dark</input>
  <output name="action" type="text">Gone, Typing, Reading or Waving</output>
  <parameter name="typing_time" unit="min" default="20" min="0">How long each spell of typing lasts</parameter>
  <parameter name="reading_time" unit="min" default="12" min="0">How long each spell of reading lasts</parameter>
  <state name="doing" initial="&quot;Gone&quot;">The present action</state>
  <state name="sent" initial="true">Whether that action has been made known</state>
  <state name="left" unit="min" initial="never">Time until the spell ends</state>
  <functions>
    function next_action() = if doing == "Typing" then "Reading" else "Typing"

    function begin(action, duration) {
      doing = action
      left = duration
      sent = false
    }
  </functions>
  <external>
    left = max(0, left - elapsed)
    for phase in received(phase) {
      if phase == "Present" and doing == "Gone" then begin("Typing", typing_time)
      if phase == "Absent" and doing != "Gone" then begin("Gone", never)
    }
    for level in received(level) {
      if level == "Dark" and doing == "Reading" then begin("Waving", left)
      if level == "Light" and doing == "Waving" then begin("Reading", left)
    }
  </external>
  <advance>if sent then left else 0</advance>
  <emit>send(action, if sent then next_action() else doing)</emit>
  <internal>
    if sent {
      doing = next_action()
      left = if doing == "Typing" then typing_time else reading_time
    }
    sent = true
  </internal>
  <test name="types, reads, and waves in the dark">
    <send time="0" port="phase" value="Present"/>
    <send time="25" port="level" value="Dark"/>
    <send time="26" port="level" value="Light"/>
    <send time="40" port="phase" value="Absent"/>
    <expect time="0" port="action" value="Typing"/>
    <expect time="20" port="action" value="Reading"/>
    <expect time="25" port="action" value="Waving"/>
    <expect time="26" port="action" value="Reading"/>
    <expect time="32" port="action" value="Typing"/>
    <expect time="40" port="action" value="Gone"/>
  </test>
</model>
